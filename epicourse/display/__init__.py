"""Pictures and sliders. Start with plot.py, and then figures/solution.py.

plot, figures/, timeseries     `ec.plot`, and one drawing for each kind of result
phase, plane                   `ec.phase_portrait`, and the mathematics behind it
diagram, diagram_layout        `ec.flow_diagram`, and where its boxes go
explore, sliders, scene        `ec.explore`: its widgets, and what a position of them computes
canvas, pictures               quick redrawing, and PNG files
style                          colours and labels
"""
