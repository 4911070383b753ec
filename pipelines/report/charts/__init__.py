"""The geometry of the charts; templates/charts.html draws it as SVG.

Positions are percentages and nothing is scaled, so text keeps its size from a phone to a sheet of paper.
"""
