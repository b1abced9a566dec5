"""Until the last import of it has moved."""

from listener.service.ingest.pool import model_slots as model_slots
