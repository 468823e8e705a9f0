"""The Vega-Lite charts of the neighbors section, with one module for each kind of chart."""
