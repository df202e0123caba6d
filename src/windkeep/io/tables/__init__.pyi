from .components import read_component_table as read_component_table
from .headings import words as words
from .power_curves.read import read_power_curve as read_power_curve
from .read import read_table as read_table
from .read import read_tables as read_tables
from .table import Table as Table
from .text import read_text as read_text
