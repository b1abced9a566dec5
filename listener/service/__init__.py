"""The live wiring behind `watchdesk listen`. Start reading at `service.py`."""
