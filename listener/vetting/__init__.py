"""Vet a folder of unlabelled recordings of any size, as `scan` hears it, on every core and across restarts.

`survey` lists the calls. `parts` hears each on its own, as if no Mayday were open. `stretches` puts what was heard in
the order spoken, and `deciding` plays it to a desk. `rehearing` hears again whatever was said while a Mayday was open,
and `answers` spares the models what they have been asked before. `run` takes these steps in turn, with `workers`, and
keeps them in `work`. `findings` adds them up, and `marking` makes fixtures of them.
"""
