"""`fiskal ui`: the budget year in a browser.

It is a front door like the command line. `access` decides who gets in, `visit` is what every
request has at hand, and each module in `screens` fills a template from `fiskal.Project`.
"""
