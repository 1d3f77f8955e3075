// The account of a colony's volume.
#pragma once

#include <rugose/core/archive.hpp>

namespace rugose {

/// Volumes since the start, in µm³. The colony's volume is initial + drawn − remainder.
struct VolumeBudget {
  double initial = 0;    ///< Of the inoculum.
  double drawn = 0;      ///< Through the agar's face.
  double remainder = 0;  ///< Gained but not yet laid down as tiles; negative when division has run ahead.

  void persist(Archive& archive) {
    archive("initial_volume", initial);
    archive("drawn", drawn);
    archive("remainder", remainder);
  }
};

}  // namespace rugose
