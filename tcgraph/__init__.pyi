from .checking import check as check
from .errors import DatabaseError as DatabaseError
from .errors import InfeasibleError as InfeasibleError
from .errors import InputError as InputError
from .errors import TcgraphError as TcgraphError
from .errors import TcgraphWarning as TcgraphWarning
from .formats.reading import read as read
from .formats.writing import write as write
from .graph import TemporalGraph as TemporalGraph
from .journeys.foremost import foremost_arrivals as foremost_arrivals
from .journeys.foremost import journey as journey
from .journeys.reach import reachability as reachability
from .journeys.results import Arrivals as Arrivals
from .journeys.results import Check as Check
from .journeys.results import Journey as Journey
from .journeys.results import Reachability as Reachability
from .pruning.pipeline import prune as prune
from .pruning.result import Pruning as Pruning
from .results import Step as Step
from .store import Store as Store
from .store import connect as connect
from .summary import Info as Info
from .summary import info as info
from .time import Rule as Rule
from .time import TimeKind as TimeKind

__version__: str
