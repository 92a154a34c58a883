"""PyYAML scans each text once in the tests of core, which load the same models hundreds of times."""

from functools import partial

import pytest
import yaml

_EVENTS = {}


class ReplayingLoader(yaml.BaseLoader):
    """Replays the events of a text that was once read to its end. Nodes are made afresh, so no two models share any."""

    def __init__(self, text):
        super().__init__(text)
        self._text, self._events = text, []
        if text in _EVENTS:
            self.state = partial(next, iter(_EVENTS[text]), None)  # the parser calls `state` for its next event

    def get_event(self):
        event = super().get_event()
        self._events.append(event)
        if isinstance(event, yaml.StreamEndEvent):
            _EVENTS[self._text] = self._events
        return event


@pytest.fixture(autouse=True)
def scan_yaml_once(monkeypatch):
    monkeypatch.setattr(yaml, "BaseLoader", ReplayingLoader)
