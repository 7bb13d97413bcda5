/**
 * Garbage cycles across services. A {@code Detector} works out from {@code Summary}s which scions
 * are garbage, and a {@code CycleAgreement} then makes all services concerned reclaim them, or
 * none.
 */
@NullMarked
package dev.holdfast.internal.federation.cycles;

import org.jspecify.annotations.NullMarked;
