"""Loads contracts, generates code from them, and judges their changes.

It needs neither the server nor generated code. `load` needs the extra `contracts`; importing does not.
"""

from pathlib import Path

from replay_contract_tools._document import ContractError, Contracts
from replay_contract_tools._wire import wire_source

__all__ = ["ContractError", "Contracts", "load", "wire_source"]


def load(path: Path) -> Contracts:
    """Bundle a folder with `openapi/common.yaml`, an ordinary OpenAPI file, or a folder with just one."""
    try:
        from replay_contract_tools._loading import load_contracts
    except ModuleNotFoundError as missing:
        from replay_contract_tools._templates.extras import missing_extra

        raise ContractError(missing_extra("contracts", "Reading contracts", missing)) from None
    return load_contracts(path)
