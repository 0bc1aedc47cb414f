"""Charts as Vega-Lite specs, drawn to SVG on the server. One spec serves a page and the PDF.

Users' text enters a spec only as data values, never in an expression or a field name.
"""
