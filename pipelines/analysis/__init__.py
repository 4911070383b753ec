"""From stays to figures. An analysis is one folder, and `order.py` lists them."""
