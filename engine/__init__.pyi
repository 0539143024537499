from .errors import InputError as InputError
from .exact import parse_count as parse_count
from .exact import parse_number as parse_number
from .stop import Stop as Stop
from .stop import Stopped as Stopped
from .table import Mushroom as Mushroom
