"""The one reader of users' text and tables. Start at `read`, which gives a `Table`.

Names resolve on first use, so that decoding a config file does not wait for pandas.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
