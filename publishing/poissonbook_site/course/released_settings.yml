# What release 1.0.0 wrote under `sphinx:` in a copy. A setting that still has this value is not its
# owner's, and goes when the machinery is shed.
extra_extensions:
  - sphinx.ext.autodoc
  - sphinx.ext.napoleon
  - sphinx_proof
  - sphinx_exercise
local_extensions:
  bookglue: book/_ext
config:
  language: en
  html_context: { default_mode: auto }
  html_static_path: [book/_static]
  html_css_files: [book.css]
  html_js_files: [explorer.js]
  html_theme_options:
    navbar_persistent: []
    use_download_button: true
    search_bar_text: Search the book
    home_page_in_toc: true
    extra_footer: >-
      Text and figures under CC BY 4.0, code under the MIT licence, data under their own terms.
  mathjax_path: tex-svg-full.js
  mathjax3_config:
    svg: { fontCache: global }
    tex: { packages: { "[-]": [noerrors, noundefined] } }
  nb_ipywidgets_js: {}
  nb_merge_streams: true
  nb_code_prompt_show: Show the code
  nb_code_prompt_hide: Hide the code
  myst_heading_anchors: 2
  prf_realtyp_to_countertyp:
    { definition: theorem, lemma: theorem, proposition: theorem, corollary: theorem }
  bibtex_reference_style: author_year
  bibtex_default_style: plain
  default_role: code
  autodoc_typehints: none
  autodoc_member_order: bysource
  autodoc_preserve_defaults: true
  napoleon_use_param: false
  napoleon_use_rtype: false
  napoleon_use_ivar: false
  napoleon_custom_sections: [[Attributes, params_style]]
  toc_object_entries: false
