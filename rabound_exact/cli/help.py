"""A command's options in groups: the common ones first, and other programs' conventions last."""

import click

# An option that is named in no group is the command's own, and goes under this title.
_OWN = "Options"
_GROUPS = {
    "The system": "k n real ka mean activity known_ka",
    "Target and power": "target target_md target_fa ebn0_db snr snr_db",
    _OWN: "",
    "Output": "as_json latex cite output plot junit",
    "Reading a file": "columns curve renames sheet decimal axes skip_empty",
    "The bound": "preset codebook decoder radius radius_down radius_up penalty threshold power_fraction "
    "p_prime sum_rule inclusion dt dt_max_ka k_min k_max tail_mass",
    "Slots": "slots index_coding frame_p_prime slots_min slots_max",
    "Single terms": "ka_est k_other t t_prime rho rho1 a b x",
    "Effort": "digits engine time_limit jobs scheduler",
    "Other programs' conventions": "estimator xi_rule tail rate collisions power_constraint fa_weight "
    "slot_range",
}
_TITLES = {name: title for title, names in _GROUPS.items() for name in names.split()}
_PLACES: dict[str | None, int] = {name: place for place, name in enumerate(_TITLES)}


def write_option_groups(command: click.Command, ctx: click.Context, formatter: click.HelpFormatter) -> None:
    groups: dict[str, list[tuple[str, str]]] = {title: [] for title in _GROUPS}
    for option in sorted(command.get_params(ctx), key=lambda option: _PLACES.get(option.name, 0)):
        if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
            groups[_TITLES.get(option.name or "", _OWN)].append(record)
    for title, records in groups.items():
        if records:
            with formatter.section(title):
                formatter.write_dl(records, col_max=26)
