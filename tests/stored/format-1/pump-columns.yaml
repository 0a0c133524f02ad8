status: Tila
failed: [rikki]
suspended: [ehjä]
