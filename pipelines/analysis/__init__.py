"""From the history to figures. An analysis is one folder, and `order.py` lists them."""
