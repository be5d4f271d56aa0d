"""The table of models. The window and the command line are built from it."""

from planner.domain.errors import InputError, error
from planner.domain.wording import listing
from planner.models.cable.spec import CABLE
from planner.models.facility.spec import FACILITY
from planner.models.fault_tolerant.spec import FAULT_TOLERANT
from planner.models.model import Model
from planner.models.network.spec import NETWORK
from planner.models.robot.spec import ROBOT

MODELS = {model.name: model for model in (FACILITY, NETWORK, FAULT_TOLERANT, CABLE, ROBOT)}


def model_named(name: str) -> Model:
    if name not in MODELS:
        text = f"There is no model '{name}'. Choose {listing(MODELS, last='or')}."
        raise InputError(error(text, "settings", column="model"))
    return MODELS[name]
