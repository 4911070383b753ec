"""The order of the stages, and the ways to run them: directly, as a Prefect flow, and on a schedule."""
