#pragma once

#include "tracker/queries/answer.h"
