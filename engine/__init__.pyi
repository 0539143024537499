from .errors import InputError as InputError
from .stop import Stop as Stop
from .stop import Stopped as Stopped
