// The agar under the plate. Its laws serve the sheet too, and so are declared in numerics/.
#pragma once

#include <rugose/numerics/substrate.hpp>
