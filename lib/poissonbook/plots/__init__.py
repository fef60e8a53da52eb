"""The book's figures: one style, the plots that chapters share, and explorers.

A function that draws takes the matplotlib axes to draw on as its first argument.
"""

from ._checker import checker as checker
from ._checker import seal as seal
from ._controls import Curve as Curve
from ._controls import TextBox as TextBox
from ._explorer import explorer as explorer
from ._hawkes import conditional_intensity as conditional_intensity
from ._hawkes import family_tree as family_tree
from ._hawkes import traces as traces
from ._hawkes import weight_graph as weight_graph
from ._hawkes import weight_matrix as weight_matrix
from ._qq import qq as qq
from ._qq import qq_axes as qq_axes
from ._show import show as show
from ._slider import Slider as Slider
from ._space import envelope as envelope
from ._space import map_axes as map_axes
from ._space import pattern as pattern
from ._space import surface as surface
from ._style import BLUE as BLUE
from ._style import GREEN as GREEN
from ._style import GREY as GREY
from ._style import INK as INK
from ._style import ORANGE as ORANGE
from ._style import PALETTE as PALETTE
from ._style import PINK as PINK
from ._style import RED as RED
from ._style import SKY as SKY
from ._style import figure as figure
from ._style import legend as legend
from ._style import setup as setup
from ._time import raster as raster
from ._time import rate_curve as rate_curve
from ._time import staircase as staircase

__all__ = [name for name in dir() if not name.startswith("_")]
