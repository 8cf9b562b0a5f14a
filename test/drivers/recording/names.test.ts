import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openRecording } from '../../../drivers/recording/open.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { chunk, formatChunk, refusal, save, signal, store, wav } from './files.ts';

const RAW = store(signal(256), 'ci16_le');
const WAV = wav([formatChunk({ rate: 48_000 }), chunk('data', RAW)]);
const named = (name) => save({ [name]: /\.wav$/i.test(name) ? WAV : RAW });

test.for([
  ['g001_433.92M_250k.cu8', 'cu8', 250e3, 433.92e6],
  ['g012_868.3M_1024k.cs16', 'cs16', 1024e3, 868.3e6],
  ['G001_433.92m_250K.CU8', 'cu8', 250e3, 433.92e6],
  ['gqrx_20260221_151916_2260790300_125000_fc.raw', 'cf32', 125e3, 2_260_790_300, '2026-02-21T15:19:16Z'],
  ['roof_gqrx_20260221_151916_144800000_1800000_fc.raw', 'cf32', 1.8e6, 144.8e6, '2026-02-21T15:19:16Z'],
  ['SDRSharp_20130919_004154Z_14053kHz_IQ.wav', 'cs16', 48e3, 14_053e3, '2013-09-19T00:41:54Z'],
  ['SDRSharp_20210204_232546Z_915675010Hz_IQ.wav', 'cs16', 48e3, 915_675_010, '2021-02-04T23:25:46Z'],
  ['SDRSharp_20210204_232546Z_0Hz_IQ.wav', 'cs16', 48e3, 0, '2021-02-04T23:25:46Z'],
  ['HDSDR_20250724_020642Z_1468kHz_RF.wav', 'cs16', 48e3, 1468e3, '2025-07-24T02:06:42Z'],
  ['SDRuno_20200907_184033Z_88110kHz.wav', 'cs16', 48e3, 88_110e3, '2020-09-07T18:40:33Z'],
  ['20200813T065220Z_77500_HB9ODP_iq.wav', 'cs16', 48e3, 77_500, '2020-08-13T06:52:20Z'],
  ['rec_2024-03-09T13_05_07_250.wav', 'cs16', 48e3, 0, '2024-03-09T13:05:07.250Z'],
  ['iq_145.5MHz.2024-03-09T13_05_07_250.wav', 'cs16', 48e3, 145.5e6, '2024-03-09T13:05:07.250Z'],
  ['a-f4.339200e+08-s2.000000e+06-t20240309140507+0100.cfile', 'cf32', 2e6, 433.92e6, '2024-03-09T13:05:07Z'],
  ['sigdigger_20240309_130507Z_1000000_145800000_float32_iq.raw', 'cf32', 1e6, 145.8e6, '2024-03-09T13:05:07Z'],
  ['2024-03-09_13-05-07_3000000SPS_1701300000Hz.s16', 'cs16', 3e6, 1701.3e6, '2024-03-09T13:05:07Z'],
  ['2024-03-09_13-05-07_3000000SPS_1701300000Hz.f32', 'cf32', 3e6, 1701.3e6, '2024-03-09T13:05:07Z'],
  ['2024-03-09_13-05-07-250_1024000SPS_137900000Hz.cs8', 'cs8', 1024e3, 137.9e6, '2024-03-09T13:05:07.250Z'],
  ['iq_pcm16_ch1_cf1125000_sr2000000_dt20240309-130507z.raw', 'cs16', 2e6, 1125e3, '2024-03-09T13:05:07Z'],
  ['roof_915M_2Msps.sc16q11', 'cs16q11', 2e6, 915e6],
  ['rf64_915M_2Msps.cs16', 'cs16', 2e6, 915e6],
  // These hold local time, which says nothing without its zone.
  ['a-f8.683000e+08-s2.500000e+05-t20240309140507.cfile', 'cf32', 250e3, 868.3e6],
  ['20240309-140507_test_HACKRF_100MHz_2MSps.iq', 'cs8', 2e6, 100e6],
  ['20240309-140507_test_RTLSDR_433920kHz_1024kSps.iq', 'cu8', 1024e3, 433.92e6],
  ['20240309-140507_test_AIRSPY_1GHz_2500kSps.iq', 'cs16', 2.5e6, 1e9],
  ['iq_pcm16_ch2_cf900000_sr500000_dt20240309-140507.raw', 'cs16', 500e3, 900e3],
  ['SDRconnect_IQ_20251123_173458_800000HZ.wav', 'cs16', 48e3, 800e3],
  ['baseband_137100000Hz_18-04-31_05-11-2023.wav', 'cs16', 48e3, 137.1e6],
  ['HackRF_20240101_120000Z_5800000kHz_IQ.wav', 'cs16', 48e3, 5.8e9],
  ['HackRF-20240101_120000-433_92MHz-2MSps-2MHz.complex16s', 'cs8', 2e6, 433.92e6],
  ['RTL-SDR-433_920MHz-1MSps-1MHz.complex16u', 'cu8', 1e6, 433.92e6],
  ['USRP-20240101_120000-2_45GHz-2_5MSps.complex32s', 'cs16', 2.5e6, 2.45e9],
  ['LimeSDR-20240101_120000-868MHz-500KSps.complex32u', 'cu16', 500e3, 868e6],
  ['AirSpy-20240101_120000-868MHz-10MSps.complex', 'cf32', 10e6, 868e6],
  ['f1815.3_s19.2_bw20_0.08s_hackrf-1.bin', 'cs8', 19.2e6, 1815.3e6],
  ['rtlsdr_868.625M_2M4_issue48.cu8', 'cu8', 2.4e6, 868.625e6],
  ['doorbell 433,92 MHz 250 ksps (2).cu8', 'cu8', 250e3, 433.92e6],
  ['lora_fc868.1M_sr2M_bw125k.cfile', 'cf32', 2e6, 868.1e6],
  ['burst_freq=915e6_rate=2e6.fc32', 'cf32', 2e6, 915e6],
  ['adsb_1090MHz_2.4MSps_10ms_500ksamples_ci16_le.iq', 'cs16', 2.4e6, 1090e6],
  ['2m_band_145MHz_2048k.sc8', 'cs8', 2048e3, 145e6],
  ['wifi_2.437G_20Msps.cs8', 'cs8', 20e6, 2.437e9],
  ['noise_250k.cs8', 'cs8', 250e3, 0],
  ['old_315M_250k.data', 'cu8', 250e3, 315e6],
  ['old_315M_250k_cs16.data', 'cs16', 250e3, 315e6],
])('%s needs no flags', async ([name, format, sampleRateHz, centerHz, start]) => {
  const recording = await openRecording(named(name));
  const startMs = start ? Date.parse(start) : null;
  expect(recording).toMatchObject({ encoding: { name: format }, sampleRateHz, centerHz, startMs });
});

test.for([
  ['capture.bin', /sample format and rate.*--format \(.*--rate/],
  ['capture_250k.iq', /sample format\. Give --format/],
  ['gfile001.data', /sample rate\. Give --rate/],
  ['x_868M_2M.cu8', /Give --rate/],
  ['GPS_L1_recording_10ms_4MHz_cf32.iq', /Give --rate/],
  ['ntsc_remy_10MHz_5925Hz_500ksamples_cf32.iq', /Give --rate/],
  ['a_433M_868M_250k.cu8', /could mean 433 MHz or 868 MHz\. Give --freq/],
  ['remote_433_92MHz_2Msps.cs8', /could mean 92 MHz or 433.92 MHz\. Give --freq/],
  ['hf_7100k_250k.cs16', /could mean 7.1 MS\/s or 250 kS\/s\. Give --rate/],
  ['x_cs8_433M_250k.cu8', /could mean cu8 or cs8\. Give --format/],
  ['g001_433.92M_250k.s16', /audio or real-valued/],
  ['SDRSharp_20210204_232546Z_915675010Hz_AF.wav', /audio or real-valued/],
  ['audio_145500000Hz_18-04-31_05-11-2023.wav', /audio or real-valued/],
  ['gqrx_20260221_151916_145500000.wav', /audio or real-valued/],
])('%s is refused with the flag or the cause', async ([name, message]) => {
  expect(await refusal(named(name))).toMatch(message);
});

test('a number that turns out to be the rate is not taken for the frequency', async () => {
  expect((await openRecording(named('x_868M_2M.cu8'), { sampleRateHz: 2e6 })).centerHz).toBe(868e6);
  const gps = await openRecording(named('GPS_L1_recording_10ms_4MHz_cf32.iq'), { sampleRateHz: 4e6 });
  expect([gps.centerHz, gps.origins.centerHz]).toEqual([0, null]);
  const ntsc = named('ntsc_remy_10MHz_5925Hz_500ksamples_cf32.iq');
  expect(await refusal(ntsc, { sampleRateHz: 10e6 })).toMatch(/5.925 kHz in the name is too low.*--freq/);
});

test('flags outrank the name, and each value says where it came from', async () => {
  const recording = await openRecording(named('g001_433.92M_250k.cu8'), { format: 'CS16', centerHz: 0 });
  expect(recording).toMatchObject({ format: 'cs16', centerHz: 0, sampleRateHz: 250e3 });
  expect(recording.origins).toEqual({
    format: '--format',
    centerHz: '--freq',
    sampleRateHz: 'the file name (rtl_433)',
  });
});

test('folders say nothing', async () => {
  const folder = join(scratchFolder(), '433M_250k.cu8');
  mkdirSync(folder);
  expect(await refusal(save({ capture: RAW }, folder))).toMatch(/sample format and rate/);
});
