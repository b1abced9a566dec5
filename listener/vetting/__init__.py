"""Vet a folder of unlabelled recordings of any size, as `scan` hears it, on every core and across restarts.

`survey` lists the calls. `parts` hears each on its own, as if no Mayday were open. `stretches` then plays what was
heard to a desk, in the order spoken, and hears again whatever was said while one was. `run` takes these steps in turn,
with `workers`, and keeps them in `work`. `findings` adds them up, and `marking` makes fixtures of them.
"""
