"""The page that `watchdesk vet` writes for the chief, and the small server on which its hits are marked."""
