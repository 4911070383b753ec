"""What must be in the environment before Prefect is imported, as it reads its settings once."""

import os

_NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}


def turn_off_telemetry() -> None:
    for name, setting in _NO_TELEMETRY.items():
        os.environ.setdefault(name, setting)


def keep_console_quiet() -> None:
    """Prefect's log, with its tracebacks, still reaches its server. The console shows roadcall's own lines."""
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
