// For set-ups that include "inoculum_setup.hpp".
#pragma once

#include <rugose/cli/cell_setup.hpp>
