"""Audit display ads on the open web: which site that you visited made this ad appear elsewhere?"""
