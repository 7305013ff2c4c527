"""`fiskal.Project`: the commands as methods that return DataFrames."""

from fiskal.verbs.auditing import Auditing
from fiskal.verbs.comparing import Comparing
from fiskal.verbs.entering import Entering
from fiskal.verbs.figures import Figures
from fiskal.verbs.forecasting import Forecasting
from fiskal.verbs.monitoring import Monitoring
from fiskal.verbs.operating import Operating
from fiskal.verbs.risking import Risking


class Project(Entering, Figures, Forecasting, Auditing, Comparing, Operating, Risking, Monitoring):
    """A project folder. Every call reads its settings and its warehouse afresh.

    What a command would print beside its table is in the table's `attrs["notes"]`.
    """
