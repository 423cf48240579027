"""Sphinx's configuration. The pictures and the lists of methods are made afresh at each build."""

from pathlib import Path
from runpy import run_path

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml

from sage_ktoeplitz import PeriodicOperator, TridiagonalKToeplitz, __version__

project = "sage_ktoeplitz"
release = __version__
html_show_copyright = False
extensions = ["sphinx.ext.autodoc"]
exclude_patterns = ["_build", "examples"]
default_role = "math"
html_math_renderer = "mathml"
highlight_language = "text"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
add_module_names = False
html_theme_options = {"page_width": "1100px", "sidebar_width": "260px", "code_font_size": "0.72em"}

_figures = Path(__file__).parent / "_build" / "figures"
_figures.mkdir(parents=True, exist_ok=True)
_dimers = [TridiagonalKToeplitz(40, 0, [1, 0.75]), TridiagonalKToeplitz(41, 0, [0.75, 1])]
_skewed = PeriodicOperator([0.3j, -0.3j], [1, 3], [0.25, 1.5])
for _name, _picture in {
    "spectrum": TridiagonalKToeplitz(10**18, [2, -1, -1], [1, 1, 2]).plot_spectrum(),
    "edge": TridiagonalKToeplitz(80, 0, [0.75, 1]).plot_eigenvector(40),
    "interface": TridiagonalKToeplitz.join(_dimers).plot_eigenvector(40),
    "skin": _skewed.plot_bands() + _skewed.truncate(61).plot_spectrum(),
    "pseudospectrum": _skewed.truncate(61).plot_pseudospectrum(),
}.items():
    _picture.save(str(_figures / f"{_name}.png"), figsize=(6, 3.2))

_methods = run_path(str(Path(__file__).with_name("methods.py")))
for _name in "costs", "listed":
    (_figures.parent / f"{_name}.txt").write_text("\n".join(_methods[_name]()))


def _write_formula(writer, node):
    writer.body.append(tex2mathml(node.astext(), isinstance(node, nodes.math_block)))
    raise nodes.SkipNode


def setup(app):
    """Write formulas as MathML, which browsers show with no script and so with no network."""
    app.add_html_math_renderer("mathml", (_write_formula, None), (_write_formula, None))
