"""The sizes past which input is refused, so that no file can exhaust time or memory."""

SOURCE_CHARACTERS = 12_000_000
SOURCE_LINES = 1_000_000
VARIABLES = 6_000
LINEAR_SYSTEM_SIZE = 6_500
NESTING = 250
SHIFT = 1_000
MACRO_STEPS = 3_000_000
MACRO_ARRAY = 1_000_000
INCLUDE_DEPTH = 50
INCLUDES = 10_000
MATLAB_STEPS = 200_000
MATLAB_ARRAY = 2_000_000
MATLAB_CELLS = 50_000_000
PERIODS = 1_000_000
CELLS = 50_000_000
ERRORS_SHOWN = 10

# Each level of nesting takes a few Python frames in the walks over an expression.
RECURSION = 40 * NESTING
