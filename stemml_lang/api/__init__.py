"""The public verbs, which `stemml_lang` exports. Heavy modules load only when a verb needs them."""
