"""What the pipeline script starts. Its one argument is a JSON list: the profile, then the script's own arguments."""

import json
import sys
from pathlib import Path

from gaitmark.cli import prepare_process


def main() -> int:
    """Run an action with the SDK at the other end of this process's pipes."""
    prepare_process()
    from gaitmark.adapters.nexus.bridge import RemoteNexus
    from gaitmark.adapters.nexus.sdk import disconnect
    from gaitmark.cli.button import run_action
    from gaitmark.workflows.shared.lab_setup import site_for_buttons

    site, *arguments = json.loads(sys.argv[1])
    action = arguments[0] if arguments else "detect"
    backup = Path(arguments[1]) if len(arguments) > 1 else None
    nexus = RemoteNexus(sys.stdout, sys.stdin)
    status = run_action(lambda: nexus, action, site_for_buttons(site), backup=backup)
    # The script that release 0.1.0 installed does not disconnect by itself.
    disconnect(nexus)
    return status


if __name__ == "__main__":
    sys.exit(main())
