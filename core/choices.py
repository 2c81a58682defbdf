"""The named choices of the public interface. The first of each is the default."""

from .model.species import PREY_GROUPS

CONSUMPTION_PERIODS = ("year_class", "year", "month")
EGG_PERIODS = ("season", "month")
FOOD_UNITS = ("gc_m2", "wet_g_m2", "tonnes")
PREY = ("all", *PREY_GROUPS)
EGG_SURVIVAL_MODES = ("published", "scaled", "uniform")
MORTALITY_LAWS = ("houde", "peterson_wroblewski")
