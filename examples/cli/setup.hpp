// For set-ups that include "setup.hpp". The header below describes them.
#pragma once

#include <rugose/cli/setup.hpp>
