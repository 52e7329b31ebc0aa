"""The stable Python interface, as docs/interfaces.md lists it. Other modules may change."""

from gait_monitor.channels import CHANNELS
from gait_monitor.errors import GaitMonitorError
from gait_monitor.gait.pipeline import Analysis, Pipeline
from gait_monitor.gait.profile import load_profile
from gait_monitor.gait.settings import ClassifierSettings, FeedbackSettings
from gait_monitor.recordings.reader import read_recording
from gait_monitor.samples import Samples
from gait_monitor.terms import Gait, Phase, Reason, Site

__all__ = [
    "CHANNELS",
    "Analysis",
    "ClassifierSettings",
    "FeedbackSettings",
    "Gait",
    "GaitMonitorError",
    "Phase",
    "Pipeline",
    "Reason",
    "Samples",
    "Site",
    "load_profile",
    "read_recording",
]
