from api.cli import build


def watchdesk(*arguments):
    """In this process, so a WatchdeskError is raised and not printed."""
    assert not build()(list(map(str, arguments)), standalone_mode=False)
