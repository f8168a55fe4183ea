"""The steps of the method, one to a file, in the order of the files' names. To add a step, add a file."""

import importlib
import pkgutil

from viz_app.tabs.how.step import Step

for module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{module.name}")

STEPS = {step.key: step for step in sorted(Step.__subclasses__(), key=lambda step: step.__module__)}
