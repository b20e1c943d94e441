"""The steps of an audit (plan, match, place, fill, collect, conclude), and the loop that runs them."""
