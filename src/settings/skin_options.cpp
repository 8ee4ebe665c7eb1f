#include "settings/skin_options.h"

namespace tensio {

Options skin_options(SkinSettings& skin) {
  return {{"skin", "LAW", "Measure a solid skin's two moduli, by the law hencky or hooke",
           [&skin](const std::string& text) {
             skin.law = static_cast<SkinLaw>(parse_choice(text, kSkinLawNames));
           }},
          {"skin-reference-s", "TIME",
           "When that skin was free of stress (default: the rest before the first deformation)",
           number_into(skin.reference_s, -1e10, 1e10)}};
}

}  // namespace tensio
