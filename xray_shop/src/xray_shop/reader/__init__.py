"""Pure readers of shops' pages. `product.read_product` and `basket.read_basket` are the ways in."""
