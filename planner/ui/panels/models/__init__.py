"""What only one model shows, in a module that bears the name of the model's package.

`Controls` goes into the model panel, and `PlanAdditions` into the plan panel. Both are optional. Each is a
widget that is made once from the document, and is shown while its model is chosen.
"""
