from typing import Any

from jinja2 import Template

from . import numbers

_PAGE = """<!doctype html><meta charset="utf-8"><h1>{{ s.name }}</h1>
<p>Availability {{ n.with_interval(s.availability, n.percent) }}; risk {{ n.with_interval(s.risk_per_hour) }}
<table>{% for name, x in s.states.items() %}<tr><td>{{ name }}<td>{{ n.with_interval(x.share, n.percent) }}
{% endfor %}</table>{% for w in s.warnings %}<p>{{ w }}{% endfor %}"""


def render(summary: dict[str, Any]) -> str:
    return Template(_PAGE, autoescape=True).render(s=summary, n=numbers)
