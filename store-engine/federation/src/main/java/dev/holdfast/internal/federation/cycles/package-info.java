/**
 * Garbage cycles across services. A {@code Detector} works out from {@code Summary}s which scions
 * are garbage, and an {@code CycleAgreement} then has all services concerned reclaim that, or none.
 */
@NullMarked
package dev.holdfast.internal.federation.cycles;

import org.jspecify.annotations.NullMarked;
