#include "settings/skin_options.h"

namespace tensio {

Options skin_options(SkinSettings& skin) {
  return {{"skin",
           "LAW",
           "Measure a solid skin's two moduli, by this law",
           choice_into(skin.law, choices_of(kSkinLawNames, {"Hencky's law", "Hooke's law"}))
               .or_else("a fluid film"),
           {"skin law", Section::kFurther}},
          {"skin-reference-s",
           "TIME",
           "When that skin was free of stress",
           number_into(skin.reference_s, -1e10, 1e10).in("s").or_else("the first rest"),
           {"the skin's reference at", Section::kFurther, kOfOneSource}}};
}

}  // namespace tensio
