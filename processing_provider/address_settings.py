"""The settings in Processing's options that override the download services' addresses."""

from __future__ import annotations

from typing import Any

from ..core.builtin.services import services


def add_address_settings(group: str, icon: Any) -> None:
    # Processing's own plugin may be loaded after this module is.
    from processing.core.ProcessingConfig import ProcessingConfig, Setting

    ProcessingConfig.settingIcons[group] = icon
    for service in services().values():
        label = f"Address of {service.name} (empty: the usual one)"
        setting = Setting(group, service.setting, label, "", placeholder=service.addresses[0])
        ProcessingConfig.addSetting(setting)
        setting.read()


def remove_address_settings() -> None:
    from processing.core.ProcessingConfig import ProcessingConfig

    for service in services().values():
        if service.setting in ProcessingConfig.settings:
            ProcessingConfig.removeSetting(service.setting)
