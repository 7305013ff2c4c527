"""The project file's tables."""

from pydantic import Field

from tasks.project.checks import Acknowledgement
from tasks.project.general import Project
from tasks.project.operations import Notify, Service
from tasks.project.readers import Reader
from tasks.project.scenario import Scenario
from tasks.project.series import Series
from tasks.project.sources import Maps, Source
from tasks.project.table import Table
from tasks.project.workbench import Variant, Workbench


class Settings(Table):
    project: Project = Project()
    series: dict[str, Series] = Field(default_factory=dict)
    scenario: dict[str, Scenario] = Field(default_factory=dict)
    acknowledge: tuple[Acknowledgement, ...] = ()
    source: dict[str, Source] = Field(default_factory=dict)
    reader: dict[str, Reader] = Field(default_factory=dict)
    map: Maps = Maps()
    service: Service = Service()
    notify: Notify = Notify()
    workbench: Workbench = Workbench()
    variant: dict[str, Variant] = Field(default_factory=dict)

    def label(self, name: str) -> str:
        if name not in self.series:
            return name
        return self.series[name].label or self.project.usual_label(name)
