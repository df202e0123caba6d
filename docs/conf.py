"""Settings of Sphinx, which `make docs` runs."""

project = "windkeep"
html_title = "windkeep"
html_theme = "furo"
html_show_copyright = False
html_static_path = ["_static"]
html_css_files = ["tables.css"]
extensions = ["myst_parser"]
exclude_patterns = ["_build"]
myst_heading_anchors = 4
smartquotes = False  # which would turn a flag's two hyphens into a dash
highlight_language = "text"
