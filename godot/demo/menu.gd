extends PanelContainer
## A graphics menu for the blur. Each row sets one property of the effect.

var _blur: VblurEffect
var _rows := GridContainer.new()


func _init(blur: VblurEffect, car_mask: SubViewport) -> void:
	_blur = blur
	_rows.columns = 2
	add_child(_rows)
	_add_switch("Motion blur", "enabled")
	_add_choice("Quality", "quality", ["Full", "Fast"])
	_add_slider("Exposure", "exposure_seconds", 0.001, 1.0 / 30.0)
	_add_slider("Longest streak", "longest_streak", 0.01, 0.5)
	_add_slider("From the camera", "camera_amount", 0.0, 1.0)
	_add_slider("From its turning", "camera_rotation_amount", 0.0, 1.0)
	_add_slider("From objects", "object_amount", 0.0, 1.0)
	_add_switch("Guess jumps", "guess_jumps")
	_add_switch("Sharp name tag", "transparents_stay_sharp")
	var sharp_car := CheckButton.new()
	sharp_car.toggled.connect(func(is_on: bool) -> void: blur.sharp_mask = car_mask.get_texture() if is_on else null)
	_add_row("Sharp car", sharp_car)
	_add_choice("Debug view", "debug_view", ["Off", "Tiles", "Check"])


func _add_row(title: String, control: Control) -> void:
	var label := Label.new()
	label.text = title
	_rows.add_child(label)
	# The arrow keys are for driving.
	control.focus_mode = Control.FOCUS_NONE
	control.custom_minimum_size.x = 120.0
	control.size_flags_vertical = Control.SIZE_SHRINK_CENTER
	_rows.add_child(control)


func _add_switch(title: String, property: String) -> void:
	var switch := CheckButton.new()
	switch.button_pressed = _blur.get(property)
	switch.toggled.connect(func(is_on: bool) -> void: _blur.set(property, is_on))
	_add_row(title, switch)


func _add_choice(title: String, property: String, names: Array[String]) -> void:
	var choice := OptionButton.new()
	names.map(choice.add_item)
	choice.selected = _blur.get(property)
	choice.item_selected.connect(func(nth: int) -> void: _blur.set(property, nth))
	_add_row(title, choice)


func _add_slider(title: String, property: String, least: float, most: float) -> void:
	var slider := HSlider.new()
	slider.step = 0.0
	slider.min_value = least
	slider.max_value = most
	slider.value = _blur.get(property)
	slider.value_changed.connect(func(value: float) -> void: _blur.set(property, value))
	_add_row(title, slider)
