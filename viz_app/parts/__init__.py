"""Parts for a user's own Panel app or notebook. ``viz_app`` offers them by name.

- ``field_map``: the page's map, as a Panel component.
- ``model_controls``: a model's menus and sliders, of Panel's own widgets.
- ``variogram_plot``: variograms as HoloViews objects.
"""
