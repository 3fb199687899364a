"""Play one peer for the bench command, which sends a line of JSON and waits for one."""

import json
import sys
import warnings
from typing import Any

from classical import CLASSICAL
from players import PLAYERS, OptunaGP, Random
from task import BoxPlayer, Player, Task, UnsupportedError

PEERS: dict[str, type[Player]] = {**PLAYERS, **CLASSICAL}


def main() -> None:
    if sys.argv[1] not in PEERS:
        sys.exit(f"there is no peer {sys.argv[1]}: choose from {', '.join(PEERS)}")
    warnings.simplefilter("ignore")
    answers, sys.stdout = sys.stdout, sys.stderr  # whatever a peer prints is not an answer
    for line in sys.stdin:
        message = json.loads(line)
        answer: Any = True
        if "start" in message:
            try:
                player = PEERS[sys.argv[1]](Task(message["start"], message["rows"]))
            except UnsupportedError:
                answer = False
        elif "ask" in message:
            if message["ask"] > 1 and not isinstance(player, OptunaGP | Random):
                sys.exit(f"{sys.argv[1]} is not run in batches")
            answer = [player.ask() for _ in range(message["ask"])]
        elif isinstance(player, OptunaGP) and not message["asked"]:
            player.add(message["tell"], message["values"])
        else:
            player.tell(message["tell"], message["values"])
            if message["gradients"] and isinstance(player, BoxPlayer):
                player.tell_gradients(message["gradients"])
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    main()
