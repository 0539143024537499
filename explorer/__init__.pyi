from .app import Explorer as Explorer
from .state import State as State
from .views.birkhoff import BirkhoffView as BirkhoffView
from .views.intervals import IntervalsView as IntervalsView
from .views.mupo_list import MupoListView as MupoListView
from .views.sticky import StickyView as StickyView
from .views.survival import SurvivalView as SurvivalView
from .views.table import TableView as TableView
