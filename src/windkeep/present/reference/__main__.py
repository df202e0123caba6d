"""Print docs/reference.md, for `make reference`."""

import sys

from windkeep.present.reference.text import reference_page

sys.stdout.buffer.write(reference_page().encode())
