%% sprintf 1
r = sprintf('%d apples', 3);
%% sprintf 2
r = sprintf('%d,', [1 2; 3 4]);
%% sprintf 3
r = sprintf('%d and %d\n', 1, 2, 3);
%% sprintf 4
r = sprintf('%s=%g;', 'a', 1.5, 'bc', 1e-7);
%% sprintf 5
r = sprintf('%5.2f|%-8.3e|%+d', pi, pi, 4);
%% sprintf 6
r = sprintf('%05d|%5s|%-5s|', 42, 'ab', 'cd');
%% sprintf 7
r = sprintf('%.2s', 'abcd');
%% sprintf 8
r = sprintf('%s', 65);
%% sprintf 9
r = sprintf('%c%c', 'abc');
%% sprintf 10
r = sprintf('%d', 'ab');
%% sprintf 11
r = sprintf('%s', ['ab'; 'cd']);
%% sprintf 12
r = sprintf('%f %d %g', NaN, Inf, -Inf);
%% sprintf 13
r = sprintf('%8.2f|%-6d|', NaN, Inf);
%% sprintf 14
r = sprintf('%x %X %o', 255, 255, 8);
%% sprintf 15
r = sprintf('%*d|%.*f', 5, 3, 2, pi);
%% sprintf 16
r = sprintf('100%% \t\\ \101');
%% sprintf 17
r = sprintf('%s|', '');
%% sprintf 18
r = sprintf('a%sb', []);
%% sprintf 20
r = sprintf('plain');
%% sprintf 21
r = sprintf('%d', 1e10);
%% sprintf 22
r = sprintf('%d', true);
%% sprintf 23
r = sprintf('%i', int8(-5));
%% sprintf 24
r = sprintf('%g %g', 1e5, 1e6);
%% sprintf 25
r = sprintf('%G %E', 1e-10, 12.5);
%% sprintf 26
r = sprintf('% d|%#.3g', 5, 1);
%% sprintf 28
r = sprintf('%.f', 2.7);
%% sprintf 29
r = sprintf('%s', 'a\nb');
%% sprintf 30
r = sprintf('%s %s', 'hello', 'there', 'you', 'all');
%% sprintf 31
r = sprintf('%d', {1});
%% sprintf 32
r = sprintf('%g', 1+2i == 3);
%% num2str 1
r = num2str(3);
%% num2str 2
r = num2str(-17);
%% num2str 3
r = num2str(pi);
%% num2str 4
r = num2str(-0.5);
%% num2str 5
r = num2str(1234.56789);
%% num2str 6
r = num2str(1e-5);
%% num2str 7
r = num2str(0.00012345678);
%% num2str 8
r = num2str(123456789.123);
%% num2str 9
r = num2str(1e10);
%% num2str 10
r = num2str(pi, 8);
%% num2str 11
r = num2str(1000, 2);
%% num2str 12
r = num2str(pi, '%10.4f');
%% num2str 13
r = num2str([1 2 3]);
%% num2str 14
r = num2str([1 10; 100 5]);
%% num2str 15
r = num2str([1 -2 3]);
%% num2str 16
r = num2str([0.5 1.25; 10 2]);
%% num2str 17
r = num2str([1.5 2.25], 3);
%% num2str 18
r = num2str([1; 20], '%d,');
%% num2str 19
r = num2str([1 2; 3 4], '%5.1f');
%% num2str 20
r = num2str([]);
%% num2str 21
r = num2str('text');
%% num2str 22
r = num2str(true);
%% num2str 23
r = num2str(NaN);
%% num2str 24
r = num2str(-Inf);
%% num2str 25
r = num2str(1+2i);
%% num2str 26
r = num2str(0.5-1.25i);
%% num2str 27
r = num2str(int32(7));
%% num2str 28
r = num2str((8:11)');
%% int2str 1
r = int2str(2.5);
%% int2str 2
r = int2str(-2.5);
%% int2str 3
r = int2str(7);
%% int2str 4
r = int2str([1.2 3.7]);
%% mat2str 1
r = mat2str([1 2; 3.5 4]);
%% mat2str 2
r = mat2str(pi);
%% mat2str 3
r = mat2str([pi 1], 4);
%% mat2str 4
r = mat2str([true false]);
%% mat2str 6
r = mat2str([NaN -Inf]);
%% mat2str 7
r = mat2str(1+2i);
%% mat2str 8
r = mat2str(int8([1 2]), 'class');
%% dec2bin 1
r = dec2bin(10);
%% dec2bin 2
r = dec2bin([1 5], 4);
%% dec2hex 1
r = dec2hex(255);
%% bin2dec 1
r = bin2dec('1010');
%% hex2dec 1
r = hex2dec('ff');
%% str2double 1
r = str2double('1.5e3');
%% str2double 2
r = str2double(' -2 ');
%% str2double 3
r = str2double('abc');
%% str2double 4
r = str2double('1,200.5');
%% str2double 5
r = str2double({'1', 'x'; '-Inf', '.5'});
%% str2double 6
r = str2double('1+2i');
%% str2double 7
r = str2double('i');
%% str2double 8
r = str2double('1 2');
%% str2double 9
r = str2double('');
%% str2double 10
r = str2double('1_0');
%% str2double 11
r = str2double(['12'; '34']);
%% str2num 1
r = str2num('[1 2; 3 4]');
%% str2num 2
r = str2num('1/4');
%% str2num 3
r = str2num('1 2 3');
%% str2num 4
r = str2num('(');
%% sscanf 1
r = sscanf('1 2 3', '%d');
%% sscanf 2
r = sscanf('1.5,2.5', '%f,');
%% sscanf 3
r = sscanf('x=3', 'x=%d');
%% sscanf 4
r = sscanf('1 2 3 4 5', '%d', [2 Inf]);
%% sscanf 5
r = sscanf('1 2 3', '%d', 2);
%% sscanf 6
r = sscanf('ab cd', '%s');
%% sscanf 7
r = sscanf('a 1', '%s %d');
%% sscanf 8
r = sscanf('1 2 3 4', '%d %*d');
%% sscanf 9
r = sscanf('2020Q3', '%dQ%d');
%% sscanf 10
r = sscanf('123456', '%2d');
%% sscanf 12
r = sscanf('abc1', '%[a-z]');
%% sscanf 13
[a, n] = sscanf('4 5 x', '%f'); r = {a, n};
