// Kept for programs that include it by this path. It brings in Solute and Stencil, and declares nothing public itself.
#pragma once

#include <rugose/solutes/detail/conductance.hpp>
